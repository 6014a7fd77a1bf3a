# Marks the headers' plain comments for Doxygen. A file's first is about the file, and one that
# follows code is about that code.
1s,^/\*,/** @file ,
1s,@file ,@file\n,
/^\/\* ----/!s,^/\* ,/** ,
s, /\* , /**< ,
