"""Reading results in tests, as plain values."""

import warnings

import halfwidth as hw


def read(*arguments, **options):
    """The results, once it is checked that each caution was raised as a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hw.HalfwidthWarning)
        results = hw.read_results(*arguments, **options)
    assert tuple(str(each.message) for each in caught) == results.cautions
    return results


def values(results):
    return {name: sample.tolist() for name, sample in results.items()}


def said(results):
    return " ".join(results.cautions + results.notes)
