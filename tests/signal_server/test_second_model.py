from signal_server.model_folders import ServedModels, shipped_folder


def test_the_small_model_is_the_large_ones_second_opinion():
    served = ServedModels()
    small = served.chosen("en", "small")
    assert served.second_to(served.chosen("en", "large")) is small
    assert served.second_to(small) is None


def test_a_large_model_that_is_served_alone_has_none():
    served = ServedModels([shipped_folder("en", "large")])
    assert served.second_to(served.chosen("en", "large")) is None
