"""Pictures: diagrams, contraction trees and charts."""
