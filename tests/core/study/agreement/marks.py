from core.annotations.model import Annotation, Status
from core.annotations.run import new_id


def mark(time, duration=0.0, label="", **values):
    values = {"status": Status.ACCEPTED, "limited": "channels" in values, **values}
    return Annotation(new_id(), float(time), float(time), float(duration), label, **values)


def told(marks):
    return [(each.time, each.duration, each.label) for each in marks]
