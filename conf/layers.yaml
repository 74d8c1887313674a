depths: [0.35, 0.75]  # how far up a pretrained model the layers are that an LF-MMI network mixes
copies: 2             # of the training speech, that the model also hears slower or faster
most_minutes: 200     # of training speech with its copies. A larger corpus gets fewer, or none
