"""Decided places claim suggestions, points and intervals alike."""

import random
from dataclasses import replace

import numpy as np
import pytest

from core.annotations.claims import Claims, same_channels, same_event
from core.annotations.model import Annotation, Status
from core.annotations.review import Review
from core.annotations.run import ElbowPoint, Suggestion
from tests.core.annotations.runs import run_of


def intervals(name, *spans):
    step = ElbowPoint(1.0, tuple(Suggestion(a, 2.0, (), duration=b - a) for a, b in spans))
    return replace(run_of(name=name), path=(step,))


def still_open(review):
    return [(m.time, m.end) for m in review.annotations if m.status is Status.SUGGESTED]


@pytest.mark.parametrize("decide", [Review.accept, Review.reject, Review.delete])
@pytest.mark.parametrize(
    ("again", "claimed"),
    [
        ([(100, 200)], True),
        ([(80, 190)], True),
        ([(102, 600)], True),
        ([(100, 130), (170, 201)], True),
        ([(200, 300)], False),
        ([(0, 100)], False),
        ([(190, 400)], False),
        ([(0, 900)], False),
    ],
)
def test_a_decided_interval_claims_the_same_event_of_a_rerun(decide, again, claimed):
    review = Review()
    review.show(intervals("first", (100, 200)))
    decide(review, *review.annotations)
    review.show(intervals("second", *again))
    assert still_open(review) == ([] if claimed else again)


def test_a_trimmed_interval_still_claims_what_it_came_from():
    review = Review()
    review.show(intervals("first", (100, 400)))
    review.move(*review.annotations, 250.0, 20.0)
    review.show(intervals("second", (101, 400)))
    assert still_open(review) == []


def test_a_long_annotation_or_a_point_hides_no_event():
    review = Review()
    review.add(0.0, 3600.0, label="Sleep")
    review.add(501.0)
    review.show(intervals("run", (500, 560), (900, 1000)))
    assert still_open(review) == [(500, 560), (900, 1000)]


def test_an_interval_dragged_onto_its_neighbour_leaves_it_open():
    review = Review()
    review.show(intervals("run", (100, 200), (300, 400)))
    review.move(review.annotations[0], 300.0)
    assert still_open(review) == [(300, 400)]


def plainly(review, stored):
    """Everything worked out afresh, each decision against every suggestion."""
    run = review.run
    offered = [each.annotation(run.id) for each in run.path[review.step].suggestions]
    claimed = set(stored)
    for decided in stored.values():
        for place in {decided.time, decided.end, decided.original_time if decided.run else None}:
            rivals = [
                (abs(each.time - place), each.time, each.id)
                for each in offered
                if place is not None and not each.duration and same_channels(decided, each)
                if abs(each.time - place) <= run.tolerance
            ]
            claimed |= {min(rivals)[2]} if rivals else set()
        claimed |= {a.id for a in offered if a.duration and same_event(decided, a, run.tolerance)}
    shown = [a for a in stored.values() if not a.deleted]
    shown += [each for each in offered if each.id not in claimed]
    return sorted(shown, key=lambda each: (each.time, each.id))


def random_run(chance, name):
    pool = [
        Suggestion(
            float(time),
            1.0,
            (chance.choice("ab"),),
            limited=chance.random() < 0.3,
            duration=chance.choice([0, 0, 4, 9, 30]),
        )
        for time in chance.sample(range(200), 60)
    ]
    steps = [sorted(each for each in pool if chance.random() < 0.9) for _ in range(4)]
    steps[1] = [each._replace(duration=each.duration * chance.choice([1, 2])) for each in steps[0]]
    return replace(run_of(name=name), path=tuple(ElbowPoint(1.0, tuple(s)) for s in steps))


@pytest.mark.parametrize("seed", range(12))
def test_updating_piece_by_piece_agrees_with_starting_afresh(seed):
    chance, review, stored = random.Random(seed), Review(), {}

    def follow(action, edit):
        for each in edit.before:
            del stored[each.id]
        stored.update((each.id, each) for each in edit.after)

    review.on_edit = follow
    runs = [random_run(chance, name) for name in "xy"]
    review.show(runs[0])
    acts = [
        lambda a, b: review.accept(a, b),
        lambda a, b: review.reject(a),
        lambda a, b: review.delete(a),
        lambda a, b: review.move(a, a.time + chance.randint(-9, 9), chance.choice([0, 8, 25])),
        lambda a, b: review.add(float(chance.randrange(200)), chance.choice([0, 10])),
        lambda a, b: review.merge([a, b]),
        lambda a, b: a.duration and review.split(a, a.time + a.duration / 2),
        lambda a, b: review.undo(),
        lambda a, b: review.redo(),
        lambda a, b: review.show(review.run, chance.randrange(4)),
        lambda a, b: review.show(chance.choice(runs), chance.randrange(4)),
    ]
    for _ in range(50):
        chance.choice(acts)(*chance.sample(review.annotations, 2))
        assert review.annotations == plainly(review, stored)


@pytest.mark.parametrize("offered", [5, 2000])
def test_one_large_edit_claims_what_many_small_ones_do(offered):
    random = np.random.default_rng(offered)
    times = random.uniform(0, 5000, (2, 2000)).tolist()
    suggested = [Annotation(f"s{n}", t, t, run="r") for n, t in enumerate(times[0][:offered])]
    marks = [Annotation(f"m{n}", t, t, n % 3 * 4.0) for n, t in enumerate(times[1][:1200])]
    moved = [each.replace(time=each.time + 1.5) for each in marks[::2]]
    at_once, singly = Claims(), Claims()
    for claims in (at_once, singly):
        claims.offer_anew(suggested, 2.0)
    hidden = []
    for dropped, added in (([], marks), ([], moved), ([each.id for each in marks], [])):
        at_once.decide(dropped, added)
        for name in dropped:
            singly.decide([name], [])
        for each in added:
            singly.decide([], [each])
        shown = [at_once.shown(each.id) for each in suggested]
        assert shown == [singly.shown(each.id) for each in suggested]
        hidden.append(shown.count(None))
    assert hidden[0] > 0 == hidden[2]
