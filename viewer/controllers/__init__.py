"""What the commands do: each controller joins the model, the workers and the dialogs."""
