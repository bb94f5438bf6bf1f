"""The stated limits on input. docs/reference/files.md lists them."""

FILE_BYTES = 2048 * 2**20  # also for a ZIP once unpacked. A year of minutes for 50 plants is half of this
WORKBOOK_BYTES = 512 * 2**20  # once unpacked
MARKUP_BYTES = 32 * 2**20  # of XML or JSON, which takes some ten times this once parsed
POST_BYTES = 32 * 2**20
UNPACKED_POST_BYTES = 128 * 2**20
ZIP_MEMBERS = 10_000
ROWS = 30_000_000
# A meter table that is not plain cannot be read in chunks. These keep it within a gigabyte of memory.
HELD_ROWS, HELD_ROWS_OF_A_RESOURCE, HELD_BYTES = 3_000_000, 1_500_000, 160 * 2**20
COLUMNS = 1_000
TITLE_ROWS = 100
NAME_LENGTH = 120
NOTE_LENGTH = 1_000
MW = 100_000
PRICE = 1_000_000
READING_SECONDS = 25 * 3600
PRICE_SECONDS = 366 * 24 * 3600
FIRST_YEAR, LAST_YEAR = 1990, 2099
BILLED = 1_000_000_000  # kWh or dollars, in one interval
DEMAND_MWH = 100_000_000  # in one row
SPAN_DAYS = 11_000  # a 30-year contract, in one row of tags, offsets or conditions
TRANSACTION_DAYS = 31  # one row
