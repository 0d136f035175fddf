"""Camera raw files. LibRaw makes linear light of them; exposure and a DNG's opcodes are ours."""
