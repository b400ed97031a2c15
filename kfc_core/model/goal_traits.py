"""What a goal is: its name, its words, and its form. `goals/` adds what each one does."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

from kfc_core.model.arrays import Floats


class Form(Enum):
    """How a goal's figure follows from who goes where. Each route says which forms it solves."""

    LONGEST_TRIP = auto()  # the worst trip counts, and the total only breaks ties
    SUM = auto()  # each person adds a cost at their center, so the paper's LP can state it
    COVERING = auto()  # each person beyond reach counts as one
    WHOLE_ROWS = auto()  # only the program for whole rows can state it


@dataclass(frozen=True)
class GoalTraits:
    name: str  # the value of --goal
    title: str  # as a choice in a menu
    measure: str  # the name of its figure
    meaning: str  # a sentence that explains its figure
    unit_form: str = "{}"  # its figure's unit, with a place for the unit of distance
    power: int = 1  # to which each distance is raised
    centers_are_means: bool = False  # unless there are sites
    cost_name: str = "mean cost"  # what a group's mean of its people's costs is called

    form: ClassVar[Form] = Form.SUM
    redraws: ClassVar[bool] = False  # it changes today's plan, whose sites then stay
    needs_bounds: ClassVar[bool] = True  # if not, there are no share bounds unless they are given
    follows_distance: ClassVar[bool] = True  # a trip's cost is `costs` of its length

    @property
    def minimax(self) -> bool:
        """Whether the longest trip is what counts."""
        return self.form is Form.LONGEST_TRIP

    @property
    def splits_rows(self) -> bool:
        """Whether the paper's LP, which splits rows among centers, can state this goal."""
        return self.form in (Form.LONGEST_TRIP, Form.SUM)

    @property
    def averages_cost(self) -> bool:
        """Whether it makes a mean over people small, which a priority can share among groups."""
        return self.form in (Form.LONGEST_TRIP, Form.SUM)

    @property
    def is_about_reach(self) -> bool:
        """Whether its figure is the people beyond reach."""
        return self.form is Form.COVERING

    @property
    def counts_people(self) -> bool:
        """Whether its figure is a number of people."""
        return self.unit_form == "people"

    def costs(self, distances: Floats) -> Floats:
        """What one person's trip of each of these lengths adds to the total."""
        return distances if self.power == 1 else distances**self.power
