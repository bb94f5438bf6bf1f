from portal.compat.operations import described_as

area = described_as("area")
plants = described_as("plants")
plant = described_as("plant")
events = described_as("events")
replay = described_as("replay")
reserves = described_as("reserves")
