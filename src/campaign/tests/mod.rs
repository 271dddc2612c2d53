mod chaos;
mod troubles;
