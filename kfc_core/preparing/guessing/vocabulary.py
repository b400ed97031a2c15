"""The words in a column's name that suggest what it holds. See `names.says`."""

# What tells rows apart.
IDENTIFIER = {
    *("id", "ids", "uid", "uuid", "guid", "index", "idx", "key", "row", "rownames", "unnamed"),
    *("identifier", "serial", "ssn", "phone", "zip", "zipcode", "postcode", "fips", "code"),
}
NUMBER_WORDS = {"no", "nr", "num", "number"}
AREA = {
    *("block", "blocks", "blockgroup", "tract", "geoid", "fips", "lsoa", "msoa", "oa", "iris"),
    *("precinct", "ward", "area", "unit", "neighbourhood", "neighborhood", "postcode", "zip"),
    *("district", "county", "parcel", "cell", "name"),
}
AREA_KINDS = AREA - {"name"}  # a column of names may as well be of people
NAME = {"name", "names", "fullname", "nom", "nombre", "nome", "naam", "pupil", "student", "player"}
FIRST_NAME = {"first", "firstname", "given", "forename", "prénom", "prenom", "vorname"}
LAST_NAME = {"last", "lastname", "surname", "nachname", "apellido"}

# Columns that name a person's group. There is one set for each kind of attribute.
PROTECTED = (
    {"sex", "sexe", "sexo", "gender", "genre", "geschlecht", "female", "male"},
    {"race", "ethnicity", "ethnic", "colour", "color", "caste", "black", "hispanic", "minority"},
    {"religion", "relig", "disability", "disabled", "nationality", "language", "citizenship"},
    {"marital", "marriage", "married", "group"},
)
ANY_PROTECTED = set().union(*PROTECTED)

# Columns that count people: everyone in an area, or one group of them.
POPULATION = {
    *("pop", "population", "totpop", "poptot", "people", "persons", "residents", "inhabitants"),
    *("pupils", "students", "enrolment", "enrollment", "demand", "headcount", "einwohner"),
}
TOTAL = {"total", "tot", "all", "count", "n", "children", "kids", "patients", "voters", "weight"}
# There is one set for each attribute. "Other" belongs to whichever it stands beside.
GROUPS = (
    {
        *("white", "nonwhite", "black", "african", "hispanic", "hisp", "latino", "latinx"),
        *("asian", "native", "indigenous", "aian", "pacific", "nhpi", "multiracial", "mixed"),
        *("minority", "majority", "poc", "bipoc"),
    },
    {"income", "frl", "frpl", "fsm", "poor", "poverty", "disadvantaged", "deprived", "ses"},
    {"ell", "learners", "immigrant", "immigrants", "migrant", "foreign"},
    {"male", "female", "males", "females", "men", "women", "boys", "girls"},
)
ANY_GROUP = set().union(*GROUPS)
OTHER = {"other", "others", "rest", "multi"}

# Columns of a class list: a score, one that sums the others up, and numbers that are neither.
SCORE = {
    *("score", "scores", "grade", "grades", "mark", "marks", "points", "result", "gpa", "level"),
    *("test", "exam", "quiz", "midterm", "final", "total", "average", "ability", "attainment"),
    *("skill", "rating", "math", "maths", "reading", "note", "nota", "moyenne", "punkte"),
}
OVERALL = {"final", "total", "overall", "average", "current", "gpa", "moyenne"}
NO_SCORE = {
    *("age", "year", "born", "birth", "section", "class", "form", "room", "period", "seat"),
    *("absences", "absent", "id", "phone", "zip", "house"),
}

# Numbers that count nobody.
MEASURE = {
    *("pct", "percent", "percentage", "perc", "share", "rate", "ratio", "prop", "density"),
    *("median", "mean", "avg", "average", "capita", "index", "score", "year", "age", "grade"),
    *("area", "aland", "awater", "shape", "length", "perimeter", "acres", "sq", "sqkm", "sqmi"),
    *("x", "y", "east", "north", "easting", "northing", "distance", "dist", "km", "miles"),
    *("minutes", "time", "seats", "capacity"),
}
SEATS = {"seats", "capacity", "cap", "places", "spaces", "beds", "slots", "plätze", "capacité"}
PLANE = (("x", "y"), ("east", "north"), ("easting", "northing"))  # pairs of axes

# Columns that give each row's zone, today or in some other plan.
NOW = {"current", "today", "existing", "now", "present", "actual", "assigned", "zoned", "old"}
NOT_NOW = {"proposed", "new", "reference", "future", "option", "scenario", "alternative", "nearest"}
SITE = {"school", "site", "zone", "catchment", "facility", "clinic", "centre", "center", "station"}
DIVISION = {"ward", "wards", "district", "council", "beat", "territory"}
