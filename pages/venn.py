from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import team_page, venn

show(team_page.or_teams(venn.render, team_page.not_for_teams))
