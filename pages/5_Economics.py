from windfarm.ui import frame
from windfarm.ui.economics import page

frame.show("Economics", page.render)
