from portal.compat.operations import described_as

charges = described_as("charges")
charge = described_as("charge")
version = described_as("charge_version")
versions = described_as("charge_versions")
corrections = described_as("charge_corrections")
what_if = described_as("what_if")
what_if_file = described_as("what_if_file")
bills = described_as("bills")
