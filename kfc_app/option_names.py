"""What each option is called, in the dashboard and in the report."""

INITS = {
    "blind": "Searched without fairness",
    "refined": "Quick and good",
    "greedy": "Farthest first (the paper's)",
    "searched": "Searched for these bounds (slow)",
}
ASSIGNMENTS = {"nearest": "As near as possible", "feasible": "Anywhere fair (the paper's)"}
ROUNDINGS = {
    "auto": "Automatic",
    "exact": "Exact: no bound is missed",
    "iterative": "Careful, but not polished",
    "random": "Random (the paper's)",
}
SCALES = {
    "percentile": "Percentiles (tames outliers)",
    "rank": "Percentiles, from 0 to 1",
    "standard": "Standard deviations",
    "minmax": "From 0 to 1",
    "none": "None (original units)",
}
METRICS = {
    "euclidean": "Straight line (Euclidean)",
    "manhattan": "City blocks (Manhattan)",
    "haversine": "Latitude, longitude (km)",
}
