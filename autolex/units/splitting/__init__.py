"""Units grown from untranscribed speech, and their interpretation as phones.

Varadarajan and Khudanpur, "Automatically Learning Speaker-independent Acoustic Subword Units".
"""
