"""JPEG XL (ISO/IEC 18181). libjxl codes the frames, through imagecodecs.

That binding neither gives nor takes a colour space, a profile or metadata. So the container and
the codestream's header, which holds the profile in compressed form, are read and written here.
"""
