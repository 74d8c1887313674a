depths: [0.35, 0.55, 0.75]  # how far up a pretrained model the layers are that an LF-MMI network mixes
