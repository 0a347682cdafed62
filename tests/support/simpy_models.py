"""The built-in models written again, event by event, sharing no code with the array versions.

They take plain lists of inputs, and keep their statistics as a hand-written simulation would.
"""

import simpy


class Level:
    """A quantity that changes at events, and its area over a window of time."""

    def __init__(self, env, start=0.0, end=float("inf")):
        self.env, self.start, self.end = env, start, end
        self.value, self.since, self.area = 0, 0.0, 0.0

    def add(self, change):
        overlap = min(self.env.now, self.end) - max(self.since, self.start)
        self.area += self.value * max(overlap, 0)
        self.value, self.since = self.value + change, self.env.now


def queue(gaps, services, servers, horizon=float("inf"), warmup=0.0):
    """Returns a record for each customer, and the five measures."""
    env = simpy.Environment()
    desks = simpy.Resource(env, servers)
    waiting, busy = Level(env, warmup, horizon), Level(env, warmup, horizon)
    records = []

    def customer(record, service):
        waiting.add(1)
        with desks.request() as turn:
            yield turn
            record["start"] = env.now
            waiting.add(-1)
            busy.add(1)
            yield env.timeout(service)
            busy.add(-1)
        record["departure"] = env.now

    def source():
        for gap, service in zip(gaps, services, strict=True):
            if env.now + gap >= horizon:
                return
            yield env.timeout(gap)
            records.append({"arrival": env.now})
            env.process(customer(records[-1], service))

    env.process(source())
    env.run()
    window = (env.now if horizon == float("inf") else horizon) - warmup
    counted = [record for record in records if record["arrival"] >= warmup]
    return records, {
        "wait": sum(r["start"] - r["arrival"] for r in counted) / len(counted),
        "response_time": sum(r["departure"] - r["arrival"] for r in counted) / len(counted),
        "in_queue": waiting.area / window,
        "in_system": (waiting.area + busy.area) / window,
        "utilization": busy.area / window / servers,
    }


def inventory(gaps, sizes, lead_times, s, S, months=120, initial=60):
    """Returns the (time, level) after each event, and the costs."""
    env = simpy.Environment()
    held, owed = Level(env), Level(env)
    path = [(0.0, 0)]
    spent = []

    def change(amount):
        level = path[-1][1] + amount
        held.add(max(level, 0) - held.value)
        owed.add(max(-level, 0) - owed.value)
        path.append((env.now, level))

    def demands():
        for gap, size in zip(gaps, sizes, strict=True):
            yield env.timeout(gap)
            change(-size)

    def delivery(items, lead_time):
        yield env.timeout(lead_time)
        change(items)

    def reviews():
        for lead_time in lead_times:
            if path[-1][1] < s:
                items = S - path[-1][1]
                spent.append(32 + 3 * items)
                env.process(delivery(items, lead_time))
            yield env.timeout(1)

    change(initial)
    env.process(demands())
    env.process(reviews())
    env.run(until=months)
    change(0)
    parts = {"ordering": sum(spent), "holding": held.area, "backlog": 5 * owed.area}
    parts["cost"] = sum(parts.values())
    return path[1:-1], {name: total / months for name, total in parts.items()}


def inspection(next_gap, check_time, layout, buffers=(0, 0), closes=960):
    """Returns [arrival, departure] for each vehicle.

    `next_gap()` and `check_time(vehicle, check)` are called at the moment that each is needed.
    """
    env = simpy.Environment()
    records = []
    stalls = simpy.Resource(env, 3)
    # In series a vehicle holds one place until it has the next: a specialist, or a waiting place.
    route = [(simpy.Resource(env), 0)]
    for check, places in zip((1, 2), buffers, strict=True):
        if places != 0:
            route.append((simpy.Resource(env, places or 10**6), None))
        route.append((simpy.Resource(env), check))

    def in_parallel(vehicle):
        with stalls.request() as turn:
            yield turn
            for check in range(3):
                yield env.timeout(check_time(vehicle, check))
        records[vehicle].append(env.now)

    def in_series(vehicle):
        held = None
        for place, check in route:
            turn = place.request()
            yield turn
            if held:
                held.resource.release(held)
            held = turn
            if check is not None:
                yield env.timeout(check_time(vehicle, check))
        held.resource.release(held)
        records[vehicle].append(env.now)

    def source():
        while env.now + (gap := next_gap()) < closes:
            yield env.timeout(gap)
            records.append([env.now])
            env.process((in_parallel if layout == "parallel" else in_series)(len(records) - 1))

    env.process(source())
    env.run()
    return records
