import datetime as dt

from indexcore.desk.telling.standing_facts import identity
from indexcore.log import Notice

STALE = Notice("bid-unchanged", "suspect", "{count} rows, from {row}, may be stale.", warning=True)
MONDAY, TUESDAY = dt.date(2024, 3, 4), dt.date(2024, 3, 5)


def test_a_warning_about_rows_is_no_news_when_another_daily_file_comes():
    one = STALE.about("prices.csv", MONDAY, MONDAY, count=1, row="row 2")
    more = STALE.about("prices.csv and 1 more", MONDAY, TUESDAY, count=2, row="row 2")
    later = STALE.about("prices.csv", TUESDAY, TUESDAY, count=1, row="row 9")
    assert identity(one) == identity(more) != identity(later)
