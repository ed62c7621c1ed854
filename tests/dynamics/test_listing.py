"""Listing before counting."""

from canalsat.dynamics.core.listing import list_then_count


def test_a_long_list_is_sent_a_few_times_over_and_at_once_when_full():
    listings = list(list_then_count(range(10**6), 5000, lambda: [10**6]))
    assert sum(len(each.listed) for each in listings) < 10 * 5000
    assert [each.count for each in listings[-4:]] == [5000, 5001, 10**6, 10**6]
