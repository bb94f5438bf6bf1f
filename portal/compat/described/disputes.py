from portal.compat.operations import described_as

disputes = described_as("disputes")
dispute = described_as("dispute")
attachment = described_as("dispute_attachment")
letter = described_as("dispute_letter")
