//! IP addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use super::leaf;
use crate::types::schema::wire::{self, Order};

leaf! {
    Ipv4Addr, Type::Ipv4, Shape::natural(Order::Bytes);
    |value, out| out.extend(value.octets()), |input| input.array::<4>().map(Self::from);
    |_| out.extend(value.octets()), input.array::<4>().map(Self::from);
}

leaf! {
    Ipv6Addr, Type::Ipv6, Shape::natural(Order::Bytes);
    |value, out| out.extend(value.octets()), |input| input.array::<16>().map(Self::from);
    |_| out.extend(value.octets()), input.array::<16>().map(Self::from);
}

leaf! {
    IpAddr, Type::Ip, Shape::natural(Order::Bytes);
    |value, out| wire::put_ip(out, *value), |input| input.ip();
    |_| key::put_ip(out, *value), input.ip();
}
