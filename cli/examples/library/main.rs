//! Makes the small store on which docs/command-line.md tries every command.

mod books;

fn main() -> pipbag::Result<()> {
    let location = std::env::args_os().nth(1).unwrap_or_else(|| "library".into());
    books::fill(&pipbag::Store::open(&location)?)?;
    println!("Try `pipbag -s {} query books`", location.display());
    Ok(())
}
