from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import clusters, team_page

show(team_page.or_teams(clusters.render, team_page.render))
