from portal.compat.operations import described_as

uploads = described_as("uploads")
upload = described_as("upload")
file = described_as("upload_file")
imports = described_as("imports")
mappings = described_as("mappings")
