mod chaos;
mod troubles;
mod gate;
