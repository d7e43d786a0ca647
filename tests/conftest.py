def pytest_addoption(parser):
    parser.addoption("--every-case", action="store_true",
                     help="run all the cases of the tests that else take a sample")
