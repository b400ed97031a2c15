from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import compare, team_page

show(team_page.or_teams(compare.render, team_page.not_for_teams))
