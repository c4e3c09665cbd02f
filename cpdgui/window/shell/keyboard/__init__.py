"""Which keys run which command, and the dialogs that show and change them."""
