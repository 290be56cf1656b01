from windfarm.ui import frame
from windfarm.ui.studies import page

frame.show("Studies", page.render)
