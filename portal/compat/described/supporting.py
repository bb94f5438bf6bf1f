from portal.compat.operations import described_as

of_charge = described_as("charge_supporting_data")
exports = described_as("exports")
ask = described_as("export_range")
export = described_as("export")
file = described_as("export_file")
