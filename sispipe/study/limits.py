"""Sizes beyond which input is refused at once. They are well above real use; docs/reference.md lists them."""

MEGABYTE = 1_000_000

MAX_CATALOG_BYTES = 20 * MEGABYTE
MAX_UNPACKED_WORKBOOK_BYTES = 60 * MEGABYTE
MAX_CATALOG_ROWS = 50_000
MAX_CATALOG_COLUMNS = 200
MAX_NAME_CHARACTERS = 300

MAX_STUDY_BYTES = 8 * MEGABYTE
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 1_000_000  # with aliases expanded

MAX_STAGES = 2_000  # of one function
MAX_FUNCTIONS = 10_000
MAX_HAZARDS = 10_000
MAX_TIED_STAGES = 10  # by overlapping subsystems of the functions that one cause credits
MAX_PLANT_STAGES = 50_000
MAX_VOTED_STAGES = 8  # of one subsystem
MAX_NETWORK_STAGES = 100
MAX_WIRED_STAGES = 12
MAX_PATHS = 60_000
MAX_ARCS = 2_000
MAX_RESOURCES = 20
MAX_CHOICES = 24  # votes or test intervals of one stage
MAX_TESTS_PER_LIFE = 50_000
MAX_TESTS_PER_MISSION = 10_000
MAX_MISSION_HOURS = 1e7
MAX_AMOUNT = 1e15  # a price or any other number of a catalog
