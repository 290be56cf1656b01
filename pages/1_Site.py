from windfarm.ui import frame
from windfarm.ui.site import page

frame.show("Site", page.render)
