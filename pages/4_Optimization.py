from windfarm.ui import frame
from windfarm.ui.optimization import page

frame.show("Optimization", page.render)
