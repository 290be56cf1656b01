from windfarm.ui import frame
from windfarm.ui.wind import page

frame.show("Wind", page.render)
