"""Layout searches. Each method takes a `Problem` and reports to a `Run`."""
