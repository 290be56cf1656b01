"""From energy and hardware to cash flows, returns and risk."""
