"""How channels are shown: montages, display filters, the tracks' arrangement, the spectrogram."""
