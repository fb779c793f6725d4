"""The charts of any study, for a page that does not know which kind it has."""

from battam_core.display.charts import exploring, risk, sweeps
from battam_core.display.charts.kinds import LineChart
from battam_core.display.charts.operation import profit_chart
from battam_core.display.charts.tiles import GridChart, RankChart
from battam_core.studies.all_inputs import GlobalSensitivity
from battam_core.studies.break_even import BreakEven
from battam_core.studies.paper_studies import PaperStudy
from battam_core.studies.point_study import PointStudy
from battam_core.studies.reliability import Reliability
from battam_core.studies.rolling import Replanning
from battam_core.studies.stress import StressTest
from battam_core.studies.study import Study
from battam_core.studies.sweeps import HeatMap, Sweep
from battam_core.studies.tornado import Tornado
from battam_core.studies.wear import WearSweep


def study_charts(study: Study) -> list[LineChart | GridChart | RankChart]:
    """A study that has no result yet has no chart."""
    match study:
        case _ if not study.done:
            return []
        case PaperStudy():
            return [sweeps.sweep_chart(study)]
        case HeatMap():
            return [sweeps.heat_map_chart(study)]
        case Sweep():
            return [sweeps.sweep_chart(study)]
        case Tornado():
            chart = sweeps.tornado_chart(study)
            return [chart] if chart else []
        case BreakEven():
            return [exploring.break_even_chart(study)]
        case GlobalSensitivity():
            return list(exploring.all_inputs_charts(study))
        case PointStudy():
            return []
        case StressTest():
            return list(risk.stress_charts(study))
        case WearSweep():
            return [profit_chart(study.points, study.best, None, study.scenario.finance.currency)]
        case Reliability():
            return [risk.reliability_chart(study)]
    assert isinstance(study, Replanning)
    return [risk.rolling_chart(study)]
