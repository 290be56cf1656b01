from windfarm.ui import frame
from windfarm.ui.turbine import page

frame.show("Turbine", page.render)
