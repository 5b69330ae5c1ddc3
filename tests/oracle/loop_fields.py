"""Small seeded water networks with no wells: ponds, treatment and junctions, joined at random."""

from oracle.random_fields import Field


def loop_field(seed: int) -> dict:
    """Every one has a plan, as all brine may go straight down a well."""
    return _LoopField(seed).build()


class _LoopField(Field):
    def build(self) -> dict:
        self.periods = self.rng.randint(3, 4)
        pads = {f"pad{i}": self.pad() for i in range(self.rng.randint(1, 2))}
        kinds = [self.pond, self.pond, self.plant, self.junction, self.tank]
        inner = {f"site{i}": self.rng.choice(kinds)() for i in range(self.rng.randint(1, 3))}
        limit = {"tds": self.number(500, 60_000)}
        ends = {
            "well": {"type": "disposal", "cost": self.series(5, 30)},
            "buyer": {"type": "discharge", "price": self.series(0, 9), "max_quality": limit},
        }
        arcs = [{"from": pad, "to": "well"} for pad in pads]
        outlets = list(pads)
        for name, node in inner.items():
            ports = ["treated", "residual"] if node["type"] == "treatment" else ["out"]
            outlets += [f"{name}.{port}" for port in ports]
            arcs.append({"from": self.rng.choice(list(pads)), "to": name})
            arcs += [{"from": f"{name}.{port}", "to": "well"} for port in ports]
        for tail in outlets:
            for head in (*inner, "buyer"):
                new = {"from": tail, "to": head} not in arcs and not tail.startswith(head)
                if new and self.chance(0.5):
                    arcs.append({"from": tail, "to": head, "cost": self.number(0.1, 1)})
        return {
            "format": 1,
            "horizon": {"periods": self.periods},
            "components": self.components,
            **self.maybe(0.5, discount_rate=0.5),
            "nodes": pads | inner | ends,
            "arcs": arcs,
        }

    def salts(self) -> dict:
        return {name: self.number(100, 120_000) for name in self.components}

    def menu(self) -> dict:
        return {
            name: {"capacity": self.number(50, 400), "capital": self.number(50, 900)}
            for name in ("small", "large")
        }

    def pad(self) -> dict:
        volume = [self.number(20, 200) * self.chance(0.7) for _ in range(self.periods)]
        return {"type": "produced_water", "volume": volume, "quality": self.salts()}

    def pond(self) -> dict:
        return {
            "type": "storage",
            "capacity": self.number(60, 500),
            "cost": self.number(0, 2),
            "end": self.rng.choice(["free", "free", "empty", "initial"]),
            **self.maybe(0.3, sizes=self.menu()),
            **self.maybe(0.4, initial_level=self.number(5, 50), initial_quality=self.salts()),
        }

    def plant(self) -> dict:
        return {
            "type": "treatment",
            "recovery": self.number(0.3, 0.9),
            "removal": {name: self.rng.choice([1, 0.9, 0.5]) for name in self.components},
            "cost": self.number(0.5, 4),
            **({"sizes": self.menu()} if self.chance(0.5) else {"capacity": 300}),
        }

    def junction(self) -> dict:
        return {"type": "junction"}

    def tank(self) -> dict:
        costs = {"lease_cost": self.number(1, 40), "install_cost": self.number(0, 60)}
        return {"type": "frac_tank", "tank_volume": 80, "max_tanks": 4, **costs}
