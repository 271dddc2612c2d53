mod chaos;
mod gate;
mod troubles;
