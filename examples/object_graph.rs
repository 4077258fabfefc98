//! A tree with parent pointers and shared parts, in a `.bag` file without a store.

use std::cell::RefCell;
use std::error::Error;
use std::fs;
use std::rc::{Rc, Weak};

use pipbag::{Bag, bag};

#[derive(Bag)]
struct Part {
    name: String,
    material: Rc<Material>,
    parent: Weak<Part>,
    children: RefCell<Vec<Rc<Part>>>,
}

#[derive(Bag)]
struct Material {
    texture: Vec<u8>,
}

impl Part {
    fn new(name: &str, material: &Rc<Material>, parent: Weak<Self>) -> Rc<Self> {
        let (name, material) = (name.to_owned(), Rc::clone(material));
        Rc::new(Self { name, material, parent, children: RefCell::default() })
    }

    fn add(self: &Rc<Self>, name: &str) -> Rc<Self> {
        let child = Self::new(name, &self.material, Rc::downgrade(self));
        self.children.borrow_mut().push(Rc::clone(&child));
        child
    }

    fn path(&self) -> String {
        let above = self.parent.upgrade().map(|parent| parent.path()).unwrap_or_default();
        format!("{above}/{}", self.name)
    }

    fn count(&self) -> usize {
        1 + self.children.borrow().iter().map(|child| child.count()).sum::<usize>()
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("robot.bag");

    let steel = Rc::new(Material { texture: vec![0x80; 100_000] });
    let robot = Part::new("robot", &steel, Weak::new());
    robot.add("arm").add("hand");
    bag::save(&file, &robot)?;
    let first_len = fs::metadata(&file)?.len();
    println!("Three parts share a texture of 100000 bytes. The file has {first_len}.");

    let copy: Rc<Part> = bag::load(&file)?;
    let arm = Rc::clone(&copy.children.borrow()[0]);
    let hand = Rc::clone(&arm.children.borrow()[0]);
    println!("The loaded hand finds its way up: {}", hand.path());
    assert_eq!(hand.path(), "/robot/arm/hand");
    assert!(Rc::ptr_eq(&hand.material, &copy.material));

    hand.add("thumb");
    bag::append(&file, &copy)?;
    println!(
        "Appending a version with a thumb adds {} bytes.",
        fs::metadata(&file)?.len() - first_len
    );

    for version in bag::versions::<Rc<Part>>(&fs::read(&file)?)? {
        println!("  a version with {} parts", version?.count());
    }
    Ok(())
}
