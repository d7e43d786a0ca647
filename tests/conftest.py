import random


def pytest_addoption(parser):
    parser.addoption("--every-case", action="store_true",
                     help="run all the cases of the tests that else take a sample")


def pytest_collection_modifyitems(items):
    """The fleets' tests mostly wait and the others compute, so a mix keeps the cores in use."""
    random.Random(0).shuffle(items)
    items.sort(key=lambda item: not item.get_closest_marker("long"))
