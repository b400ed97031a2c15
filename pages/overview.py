from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import overview, team_page

show(team_page.or_teams(overview.render, team_page.render))
