# The LSTM of characters that rescores the lattices of --lm ngram.
epochs: 20                 # over the text, or 0 for no neural language model
most_characters: 3000000   # that training reads in all. A larger text gets fewer epochs, or a part of one
least_characters: 5000     # of text. With less, there is no neural language model
further_epochs: 5          # once dev's text, or a user's corrections, have joined the text
embedding: 48
hidden: 256
dropout: 0.3
weight_decay: 0.1
learning_rate: 0.01        # at its peak
chunk: 64                  # characters in a training example
batch_size: 16             # examples
