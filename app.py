"""The dashboard's entry: `streamlit run app.py`."""

from windfarm.ui.entry import run

run()
