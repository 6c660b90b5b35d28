mod campaign;
mod glass;
mod legal;
mod link;
