"""What the log says of the rows and columns in a table's sheet."""

from indexcore.log import Notice

FOOTERS = Notice("footers", "ignored", "Each file ends with a footer ({text!r}).")
NO_PRICES = Notice("no-prices", "gap", "It has no rows of prices. Download it again.", warning=True)
CONSTANT = Notice("constant", "assumed", "The {heading} is {value} in every row, by sources.toml.")
SECTIONS = Notice(
    "section-titles",
    "ignored",
    "Rows with nothing but a name are taken for the titles of sections: {titles}.",
)
UNTYPED_SECTIONS = Notice(
    "sections-without-type",
    "ignored",
    "Rows with nothing but a name are taken for the titles of sections: {titles}. A title does "
    "not set the type of the bonds below it.",
    warning=True,
)
NO_BONDS = Notice(
    "not-bonds",
    "ignored",
    "{count:,} row(s), from {row}, are cash, derivatives or totals with no ISIN, and are not used.",
)
NO_COUNTRY = Notice(
    "bonds-of-no-country",
    "ignored",
    "These bonds are of no single country, and are not used: {isins}.",
)
OTHER_DATES = Notice(
    "other-dates",
    "assumed",
    "The column {heading} does not date the prices: the file's name and its title both give "
    "another day.",
)
TITLE_DATE_USED = Notice(
    "date-from-title",
    "suspect",
    "The title says that the rows are of another day than the name does, in {files}. The title's "
    "date is used. Rename the file, or correct its title.",
    warning=True,
)
OTHER_TITLE_DATE = Notice(
    "other-date-in-title",
    "suspect",
    "The date in the title differs from the date in the name of {files}. The date in the name is "
    "used. If the title is right, rename the file.",
    warning=True,
)
UNITS_ROW = Notice(
    "row-of-units",
    "ignored",
    "{row} ({text}) is taken for a row of units, and is not used.",
    warning=True,
)
CUT_OFF = Notice(
    "table-cut-off",
    "suspect",
    "It seems to be cut off in {row} ({text!r}). Download it again.",
    warning=True,
)
IGNORED = Notice(
    "columns-ignored", "ignored", "These columns are left out, as sources.toml says: {heading}."
)
NOTHING_TO_IGNORE = Notice(
    "nothing-to-ignore",
    "suspect",
    "sources.toml says to ignore {heading}, but there is no such column.",
    warning=True,
)
CONSTANT_UNUSED = Notice(
    "constant-unused",
    "ignored",
    "The constant for {heading} is not used, as there is such a column. To use the constant, add "
    'ignore = ["{heading}"].',
    warning=True,
)
UNKNOWN_COLUMNS = Notice(
    "unknown-columns",
    "ignored",
    "These are not columns of the {table} table, and are not used: {heading}.",
)
SECOND_ISINS = Notice(
    "second-isin-column",
    "ignored",
    "A second column of ISINs is not used. If it begins a further block of the table, move that "
    "block below the first.",
    warning=True,
)
TELLS_THE_TYPE = Notice(
    "column-tells-type",
    "suspect",
    "The column {heading} is not used. It seems to tell the kind of bond, but the selection reads "
    "that only from the column `type`. Check that each bond's type is right.",
    warning=True,
)
NEARLY_A_COLUMN = Notice(
    "heading-misspelt",
    "suspect",
    "The column {heading} is not used. If it holds {column}, give it that heading.",
    warning=True,
)
DATE_FROM_NAME = Notice(
    "date-from-name",
    "assumed",
    "There is no column of dates, so the date is taken from the file's name.",
)
COUNTRY_FROM_ISIN = Notice(
    "country-from-isin",
    "assumed",
    "There is no column country, so it is taken from the ISIN. That is wrong for a bond that was "
    "issued in another country than the issuer's.",
)
COUPON_FROM_NAME = Notice(
    "coupon-from-name", "assumed", "There is no column coupon, so it is read from {heading}."
)
ONE_PRICE = Notice(
    "one-price",
    "assumed",
    "There is only one price, so {heading} stands for both bid and ask, and is taken to be clean. "
    "The cost of buying at the ask is then left out.",
    warning=True,
)
