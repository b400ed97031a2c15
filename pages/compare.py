from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import compare

show(compare.render)
