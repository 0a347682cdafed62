"""The benchmark's models as a user of SimPy or Ciw would write them: one result for each run."""

import random
from collections.abc import Generator
from statistics import fmean
from typing import Any

import ciw
import simpy

Process = Generator[simpy.Event, Any, None]


def simpy_queue(seed: int, servers: int, service: float, customers: int) -> float:
    """The mean wait of an M/M/c queue with one arrival a minute."""
    chance, env, waits = random.Random(seed), simpy.Environment(), []
    desks = simpy.Resource(env, servers)

    def customer() -> Process:
        arrival = env.now
        with desks.request() as turn:
            yield turn
            waits.append(env.now - arrival)
            yield env.timeout(chance.expovariate(1 / service))

    def source() -> Process:
        for _ in range(customers):
            yield env.timeout(chance.expovariate(1))
            env.process(customer())

    env.process(source())
    env.run()
    return fmean(waits)


def ciw_queue(seed: int, servers: int, service: float, customers: int) -> float:
    """The same in Ciw."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1)],
        service_distributions=[ciw.dists.Exponential(1 / service)],
        number_of_servers=[servers],
    )
    ciw.seed(seed)
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(customers, method="Finish")
    return fmean(record.waiting_time for record in run.get_all_records())


def simpy_inspection(seed: int, layout: str) -> float:
    """The mean stay of a 16-hour day's vehicles."""
    chance, env, stays = random.Random(seed), simpy.Environment(), []
    stalls, specialists = simpy.Resource(env, 3), [simpy.Resource(env) for _ in range(3)]
    means = (6.5, 6.0, 5.5)

    def in_parallel(arrival: float) -> Process:
        with stalls.request() as turn:
            yield turn
            for mean in means:
                yield env.timeout(chance.gauss(mean, 0.5))
        stays.append(env.now - arrival)

    def in_series(arrival: float) -> Process:
        held = None
        for specialist, mean in zip(specialists, means, strict=True):
            turn = specialist.request()
            yield turn  # until then the vehicle blocks the specialist before
            if held:
                held[0].release(held[1])
            held = specialist, turn
            yield env.timeout(chance.gauss(0.9 * mean, 0.5))
        specialist.release(turn)
        stays.append(env.now - arrival)

    def source() -> Process:
        while env.now + (gap := chance.expovariate(9.5 / 60)) < 960:
            yield env.timeout(gap)
            env.process((in_parallel if layout == "parallel" else in_series)(env.now))

    env.process(source())
    env.run()
    return fmean(stays)


def ciw_inspection(seed: int, layout: str) -> float:
    """The same in Ciw, whose nodes with no waiting places block the node before."""
    ciw.seed(seed)
    arrivals = ciw.dists.PoissonIntervals([9.5 / 60, 0], [960, 10**6], 961)
    if layout == "parallel":
        network = ciw.create_network(
            arrival_distributions=[arrivals],
            service_distributions=[ciw.dists.Normal(18, 0.5 * 3**0.5)],
            number_of_servers=[3],
        )
    else:
        network = ciw.create_network(
            arrival_distributions=[arrivals, None, None],
            service_distributions=[ciw.dists.Normal(0.9 * mean, 0.5) for mean in (6.5, 6.0, 5.5)],
            number_of_servers=[1, 1, 1],
            queue_capacities=[float("inf"), 0, 0],
            routing=[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]],
        )
    run = ciw.Simulation(network)
    run.simulate_until_max_time(5000)
    visits = [vehicle.data_records for vehicle in run.nodes[-1].all_individuals]
    return fmean(each[-1].exit_date - each[0].arrival_date for each in visits)


def simpy_inventory(seed: int, s: int = 20, order_up_to: int = 40, months: int = 120) -> float:
    """The mean monthly cost of an (s, S) policy."""
    chance, env = random.Random(seed), simpy.Environment()
    level, since, cost = 60, 0.0, 0.0

    def change(amount: int) -> None:
        nonlocal level, since, cost
        cost += (level if level > 0 else -5 * level) * (env.now - since)
        level, since = level + amount, env.now

    def demands() -> Process:
        while True:
            yield env.timeout(chance.expovariate(10))
            change(-chance.choices((1, 2, 3, 4), (1, 2, 2, 1))[0])

    def delivery(items: int) -> Process:
        yield env.timeout(chance.uniform(0.5, 1))
        change(items)

    def reviews() -> Process:
        nonlocal cost
        while True:
            if level < s:
                cost += 32 + 3 * (order_up_to - level)
                env.process(delivery(order_up_to - level))
            yield env.timeout(1)

    env.process(demands())
    env.process(reviews())
    env.run(until=months)
    change(0)
    return cost / months
