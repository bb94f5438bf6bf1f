from portal.compat.operations import described_as

notices = described_as("notices")
deadlines = described_as("deadlines")
penalties = described_as("penalties")
document = described_as("notice_document")
