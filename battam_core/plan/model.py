"""A scenario's MILP, for anyone to take away."""

from typing import TYPE_CHECKING

from battam_core.errors import check_choice, checks_arguments
from battam_core.plan.conflicts import check_fixed_orders
from battam_core.plan.wear_price import plant_of
from battam_core.scenario.scenario import Scenario

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


@checks_arguments
def pyomo_model(scenario: Scenario, formulation: str = "printed") -> "ConcreteModel":
    """A scenario's MILP, unsolved, to inspect, extend or give to any solver that Pyomo knows.

    Rows are scaled for the solvers' sake. `eq9_demand`, `missed` and `sold` count energy in
    multiples of `model.unit_kwh`, so divide a dual by that to get money per kWh. The budgets' rows
    count money in multiples of `model.budget_unit`.

    Args:
        scenario: The inputs. The objective, `cost`, is a present value in their currency.
        formulation: "printed" is the paper's, with the variables X, I and S by type, age and
            period, and B and Z by type and period. "cumulative" is what battam solves, and
            "lot_sizing" adds valid inequalities to it. All have the same optimum.

    Example:
        >>> model = pyomo_model(example("paper_life03"))
        >>> print(model.eq15_new_units[0, 1].expr)
        X[0,0,1] + I[0,0,1]  ==  B[0,1]
    """
    from battam_core.milp.forms import FORMULATIONS, build_model  # Pyomo is slow to import

    check_choice("formulation", formulation, FORMULATIONS)
    plant = plant_of(scenario)
    check_fixed_orders(plant)
    return build_model(plant.cohorts, formulation)
