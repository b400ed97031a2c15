from kfc_app.ui.navigation import show
from kfc_app.views import tradeoffs

show(tradeoffs.render)
