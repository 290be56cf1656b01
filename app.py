"""The dashboard's entry: `streamlit run app.py`."""

from windfarm.ui.frame import navigation

navigation().run()
