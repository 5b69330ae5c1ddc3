"""A lease and a pad that may be shut in, and that are small enough to be worked on paper."""

from support import DATA

QUICK = {"work": 1, "workers": 1, "gap": 1e-7}
RUNNING = DATA / "operations" / "running.yaml"


def lease(**keys):
    """100 m³ of water a week come with 10 of oil at 50 USD. The well takes 100, and then 60."""
    pad = {"type": "produced_water", "volume": 100, "production": {"oil": 10}, "shut_in": {}}
    return {
        "format": 1,
        "horizon": {"periods": 2},
        "products": {"oil": {"price": 50}},
        "nodes": {"pad": pad | keys, "swd": {"type": "disposal", "cost": 1, "capacity": [100, 60]}},
        "arcs": [{"from": "pad", "to": "swd"}],
    }


def pad(**keys):
    """A job of two wells gives 100 and then 50 m³ of water, with 10 of oil in each week."""
    well = {"batch": "zip", "water_demand": 1, "frac_time": 0.5, "latest": 2}
    well |= {"flowback": [50, 25], "production": {"oil": [5, 5]}, "quality": {"tds": [1e4, 9e4]}}
    wells = {"a": well, "b": well}
    return {
        "format": 1,
        "horizon": {"periods": 4},
        "products": {"oil": {"price": 50}},
        "crews": {"crew": {}},
        "schedule": {"require_all_wells": True},
        "nodes": {
            "river": {"type": "source"},
            "pad": {"type": "wellpad", "wells": wells, "shut_in": {}, **keys},
            "swd": {"type": "disposal", "capacity": [0, 40, 80, 10]},
        },
        "arcs": [{"from": "river", "to": "pad.fresh"}, {"from": "pad.flowback", "to": "swd"}],
    }


def shares(plan):
    return {(row["well"], row["period"]): row["share"] for row in plan.to_dict()["shut_in"]}
